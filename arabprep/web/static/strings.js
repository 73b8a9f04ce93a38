// Every word that the page shows, in English and in Arabic.

const STRINGS = {
  otherLanguage: ["العربية", "English"],
  headline: ["Turn a photo of a page into text", "حوّل صورة الصفحة إلى نص"],
  dropHere: ["Drop photos, scans or PDFs here. Bent and shadowed pages are flattened first.", "أفلت هنا صورًا أو ملفات PDF. نسوّي الصفحات المنحنية ونزيل الظلال قبل القراءة."],
  choose: ["Choose files", "اختر ملفات"],
  shoot: ["Take a photo", "التقط صورة"],
  pageLanguage: ["Language of the page", "لغة الصفحة"],
  cropFirst: ["Crop first", "قصّ الصورة أولًا"],
  limits: ["Up to {upload} MB and {pages} pages in a file.", "الحد الأقصى للملف: {upload} ميغابايت و{pages} صفحة."],
  guestLimits: ["As a guest: one page, up to {upload} MB. It is deleted after an hour.", "للزائر صفحة واحدة لا تتجاوز {upload} ميغابايت، وتُحذف بعد ساعة."],
  uploading: ["Sending {name}…", "جارٍ إرسال {name}…"],
  history: ["Your documents", "مستنداتك"],
  noDocuments: ["Nothing here yet.", "لا مستندات بعد."],
  older: ["Show older ones", "اعرض الأقدم"],
  delete: ["Delete", "حذف"],
  confirmDelete: ["Delete {name} and its corrections?", "هل تريد حذف {name} وتصحيحاته؟"],
  queued: ["Waiting", "في الانتظار"],
  running: ["Reading: {done} of {pages}", "جارٍ القراءة: {done} من {pages}"],
  done: ["Pages: {pages}", "عدد الصفحات: {pages}"],
  partly: ["Pages: {pages}, failed: {failed}", "عدد الصفحات: {pages}، تعذّر منها: {failed}"],
  failed: ["Failed", "تعذّرت القراءة"],
  pageState_queued: ["Page {number}: waiting", "الصفحة {number}: في الانتظار"],
  pageState_running: ["Page {number}: being read", "الصفحة {number}: قيد القراءة"],
  pageState_done: ["Page {number}", "الصفحة {number}"],
  pageState_failed: ["Page {number}: failed", "الصفحة {number}: تعذّرت قراءتها"],
  progress: ["Progress", "التقدّم"],
  pages: ["Pages", "الصفحات"],
  back: ["← Home", "→ الرئيسية"],
  copy: ["Copy the text", "انسخ النص"],
  copied: ["Copied.", "تم النسخ."],
  notCopied: ["The browser does not allow copying. Download the text instead.", "لا يسمح المتصفح بالنسخ. نزّل النص بدلًا من ذلك."],
  download: ["Download:", "تنزيل:"],
  txt: ["Text", "النص"],
  pdf: ["Searchable PDF", "PDF قابل للبحث"],
  photo: ["Your photo", "صورتك"],
  flat: ["Flat page", "الصفحة المسوّاة"],
  text: ["Text", "النص"],
  editHint: ["Doubtful words are marked. Type in a line to correct it; Enter saves.", "الكلمات المشكوك فيها مظلَّلة. اكتب في السطر لتصحيحه، واضغط Enter للحفظ."],
  noWriting: ["No writing was found on this page.", "لم نجد كتابة في هذه الصفحة."],
  line: ["Line {number}", "السطر {number}"],
  saved: ["Saved.", "تم الحفظ."],
  accuracy: ["Measure the accuracy", "قِس الدقة"],
  truthHint: ["Paste the true text of this page", "الصق النص الصحيح لهذه الصفحة"],
  measure: ["Measure", "احسب"],
  measuring: ["Measuring…", "جارٍ الحساب…"],
  measured: ["Characters right: {before}% by the engine alone, {after}% with arabprep.", "الحروف الصحيحة: {before}٪ بالمحرّك وحده، و{after}٪ مع arabprep."],
  search: ["Search", "بحث"],
  searchHint: ["Find a word in your pages", "ابحث عن كلمة في صفحاتك"],
  searching: ["Searching…", "جارٍ البحث…"],
  found: ["The closest matches come first.", "أقرب النتائج أولًا."],
  nothingFound: ["Nothing like it was found.", "لم نجد ما يشبهها."],
  pending: ["Pages not searched yet: {count}. Try again shortly.", "صفحات لم يشملها البحث بعد: {count}. أعد المحاولة بعد قليل."],
  signIn: ["Sign in", "تسجيل الدخول"],
  signOut: ["Sign out", "تسجيل الخروج"],
  name: ["Name", "الاسم"],
  password: ["Password", "كلمة المرور"],
  cropHint: ["Drag over the part to read", "اسحب فوق الجزء الذي تريد قراءته"],
  left: ["Left", "اليسار"],
  right: ["Right", "اليمين"],
  top: ["Top", "الأعلى"],
  bottom: ["Bottom", "الأسفل"],
  read: ["Read", "اقرأ"],
  cancel: ["Cancel", "إلغاء"],
  close: ["Close", "إغلاق"],
  api: ["API for programs", "الواجهة البرمجية"],
  offline: ["The server does not answer.", "الخادم لا يستجيب."],
  tooLarge: ["The file is over the limit of {upload} MB.", "حجم الملف يتجاوز الحد، وهو {upload} ميغابايت."],
};

// The server speaks English. Its refusals are known by their code, and its warnings by a phrase.
const REFUSALS = {
  upload: "الملف أكبر من الحد المسموح.",
  pages: "صفحات الملف أكثر من الحد المسموح.",
  queue: "قائمة الانتظار ممتلئة. حاول لاحقًا.",
  stored: "امتلأت مساحتك. احذف بعض المستندات.",
  password: "الاسم أو كلمة المرور غير صحيحة.",
  guessing: "محاولات خاطئة كثيرة. انتظر قليلًا.",
  "sign-in": "سجّل الدخول أولًا.",
  missing: "لا يوجد هذا المستند.",
  unfinished: "لم تنتهِ القراءة بعد.",
  busy: "الخادم مشغول. حاول بعد قليل.",
  unusable: "لا يمكن استعمال ما أرسلته.",
};
const WARNINGS = [
  [/handwritten/, "The page looks handwritten. Its text will be poor, but a search can still find words in it.", "تبدو الصفحة مكتوبة بخط اليد، فلن يكون نصها دقيقًا، لكن البحث يجد الكلمات فيها."],
  [/Latin letters/, "Some words are in Latin letters. To have them read, choose a language with English.", "في الصفحة كلمات بحروف لاتينية. لقراءتها اختر لغة مع الإنجليزية."],
  [/by itself/, null, "قرأ المحرّك الصفحة وحده أيضًا، وأضفنا ما وجده."],
  [/mirrored/, null, "كل ما في الصفحة معكوس، فعددناه ظاهرًا من وجهها الآخر. إن كانت الصورة نفسها معكوسة فاقلبها."],
  [/found no lines/, null, "لم نجد أسطرًا، مع أن الصفحة ليست فارغة."],
  [/in no line/, null, "لم يدخل بعض المكتوب في أي سطر، فراجع النص."],
];
const LANGUAGES = { ara: "ar", eng: "en", fra: "fr", fas: "fa", urd: "ur", pus: "ps", snd: "sd", uig: "ug" };

export let language = localStorage.getItem("language") ?? (/^(ar|fa|ur)/.test(navigator.language) ? "ar" : "en");

export function switchLanguage() {
  language = language === "ar" ? "en" : "ar";
  localStorage.setItem("language", language);
}

// A name is set apart, so that its own direction does not reorder the sentence.
export function say(key, values = {}) {
  const filled = (_, name) => (name === "name" ? isolated(values[name]) : values[name]);
  return STRINGS[key][Number(language === "ar")].replace(/{(\w+)}/g, filled);
}

export function sayRefusal(code, detail) {
  return language === "ar" ? `${REFUSALS[code] ?? "حدث خطأ."} ${isolated(detail)}` : detail;
}

export function sayWarning(text) {
  const [, english, arabic] = WARNINGS.find(([phrase]) => phrase.test(text)) ?? [];
  return (language === "ar" ? arabic : english) ?? text;
}

export function sayLanguages(codes) {
  const names = new Intl.DisplayNames(language, { type: "language" });
  return codes.split("+").map((code) => (LANGUAGES[code] ? names.of(LANGUAGES[code]) : code)).join(" + ");
}

export function sayState(doc) {
  return say(doc.state === "done" && doc.failed ? "partly" : doc.state, doc);
}

function isolated(text) {
  return `\u2068${text}\u2069`;
}
