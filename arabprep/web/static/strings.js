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
  download: ["Copy and download", "نسخ وتنزيل"],
  txt: ["Text", "النص"],
  pdf: ["Searchable PDF", "PDF قابل للبحث"],
  photo: ["Your photo", "صورتك"],
  flat: ["Flat page", "الصفحة المسوّاة"],
  text: ["Text", "النص"],
  editHint: ["Doubtful words are marked. What you type is saved at once, and makes its line checked.", "الكلمات المشكوك فيها مظلَّلة. ما تكتبه يُحفظ فورًا، ويصير سطره مدقَّقًا."],
  keys: [
    "Enter: checked, and on · ↓ ↑: lines · Alt+↓: doubtful word · PgDn, PgUp: pages · Ctrl+Enter: checked or not · Alt+Z: revert · Ctrl+H: replace",
    "\u2066Enter\u2069: مدقَّق ثم التالي · ↓ ↑: الأسطر · \u2066Alt+↓\u2069: كلمة مشكوك فيها · \u2066PgDn PgUp\u2069: الصفحات · \u2066Ctrl+Enter\u2069: مدقَّق أو لا · \u2066Alt+Z\u2069: استرجاع · \u2066Ctrl+H\u2069: استبدال",
  ],
  checked: ["Checked", "مدقَّق"],
  accept: ["✓ Checked", "✓ مدقَّق"],
  previousLine: ["Previous line", "السطر السابق"],
  nextLine: ["Next line", "السطر التالي"],
  nextDoubtful: ["Doubtful", "المشكوك فيه"],
  noMoreDoubt: ["No more doubtful words on this page.", "لا كلمات أخرى مشكوك فيها في هذه الصفحة."],
  pickLine: ["Choose a line first.", "اختر سطرًا أولًا."],
  revert: ["Revert", "استرجاع"],
  reverted: ["Back to the text as it was read.", "عاد النص كما قُرئ."],
  undo: ["Undo", "تراجع"],
  deleteLine: ["Delete line", "حذف السطر"],
  confirmLine: ["Delete this line? {name}", "هل تريد حذف هذا السطر؟ {name}"],
  addLine: ["Add a line", "أضف سطرًا"],
  drawHint: ["Add a line: drag a box around it", "أضف سطرًا: ارسم حوله إطارًا"],
  zoomIn: ["Zoom in", "تكبير"],
  zoomOut: ["Zoom out", "تصغير"],
  pictureHint: ["The page. Plus and minus zoom, and the arrows move it.", "الصفحة. كبّرها وصغّرها بالزائد والناقص، وحرّكها بالأسهم."],
  unsaved: ["Lines not saved: {count}", "أسطر لم تُحفظ: {count}"],
  retrying: ["Lines not saved yet: {count}. This browser keeps them, and goes on trying.", "أسطر لم تُحفظ بعد: {count}. يحتفظ بها هذا المتصفح ويعيد المحاولة."],
  saveFirst: ["Some corrections are not saved yet. Try again when they are.", "بعض التصحيحات لم يُحفظ بعد. أعد المحاولة بعد حفظها."],
  draft_conflict: ["Page {page}, line {line} was corrected in another window too.", "السطر {line} من الصفحة {page} صُحّح في نافذة أخرى أيضًا."],
  draft_gone: ["Page {page}, line {line} is no longer there.", "السطر {line} من الصفحة {page} لم يعد موجودًا."],
  draft_refused: ["Page {page}, line {line} is too long. Shorten it.", "السطر {line} من الصفحة {page} طويل جدًا. اختصره."],
  yours: ["Yours:", "نصّك:"],
  theirs: ["The other:", "النص الآخر:"],
  keepMine: ["Keep mine", "أبقِ نصّي"],
  takeTheirs: ["Take the other", "خذ النص الآخر"],
  discard: ["Discard it", "تجاهله"],
  findReplace: ["Find and replace", "بحث واستبدال"],
  find: ["Find", "ابحث"],
  findHint: ["Find in this document", "ابحث في هذا المستند"],
  replaceHint: ["Replace with", "النص البديل"],
  wholeWords: ["Whole words", "كلمات كاملة"],
  replace: ["Replace", "استبدل"],
  replaceAll: ["Replace all", "استبدل الكل"],
  confirmReplace: ["Lines to change: {count}. Go on?", "الأسطر التي ستتغيّر: {count}. هل تريد المتابعة؟"],
  linesFound: ["Lines found: {count}", "الأسطر التي وُجدت: {count}"],
  manyLinesFound: ["Lines found: {count}. The first {shown} are shown.", "الأسطر التي وُجدت: {count}، والمعروض أول {shown} منها."],
  replaced: ["Lines changed: {count}", "الأسطر التي تغيّرت: {count}"],
  place: ["Page {page}, line {line}", "الصفحة {page}، السطر {line}"],
  teach: ["Teach", "علِّم القارئ"],
  stopTeaching: ["Stop teaching", "أوقف التعليم"],
  checkMore: ["Checked lines: {count}. With {least} or more, the reader can learn this writing.", "الأسطر المدقَّقة: {count}. متى بلغت {least} أمكن للقارئ أن يتعلّم هذا الخط."],
  checkedCount: ["Checked lines: {count}.", "الأسطر المدقَّقة: {count}."],
  needsTorch: ["To teach the reader, run this on the server: {name}", "لتعليم القارئ نفّذ هذا الأمر على الخادم: {name}"],
  lesson_queued: ["Waiting to learn…", "في انتظار التعلّم…"],
  lesson_running: ["Learning…", "جارٍ التعلّم…"],
  lesson_failed: ["Teaching failed: {error}", "تعذّر التعليم. تأكّد من أن الأسطر المدقَّقة تطابق صورها."],
  lesson_done: ["Characters right on {held_back} lines held back: {before}% before, {after}% after.", "الحروف الصحيحة في أسطر الاختبار ({held_back}): {before}٪ قبل التعليم، و{after}٪ بعده."],
  better: ["It reads the unchecked lines.", "وهو يقرأ الأسطر غير المدقَّقة."],
  noBetter: ["That is no better, so nothing was read again. Check more lines.", "لم تتحسّن القراءة، فلم نُعدها. دقّق أسطرًا أخرى."],
  model: ["Model", "النموذج"],
  models: ["Your models", "نماذجك"],
  generalModel: ["General", "العام"],
  modelName: ["{name} (lines: {lines})", "{name} (الأسطر: {lines})"],
  modelFile: ["Download the model", "نزّل النموذج"],
  confirmModel: ["Delete the model of {name}?", "هل تريد حذف نموذج {name}؟"],
  asBook: ["Several files are one book", "الملفات كتاب واحد"],
  colour: ["Keep colours", "أبقِ الألوان"],
  rename: ["Rename", "غيّر الاسم"],
  pagesAndReading: ["Pages and reading", "الصفحات والقراءة"],
  turnLeft: ["↺ Turn left", "↺ أدِر يسارًا"],
  turnRight: ["↻ Turn right", "↻ أدِر يمينًا"],
  moveTo: ["This page's number", "رقم هذه الصفحة"],
  move: ["Move", "انقل"],
  deletePage: ["Delete the page", "احذف الصفحة"],
  confirmPage: ["Delete page {number} and its corrections?", "هل تريد حذف الصفحة {number} وتصحيحاتها؟"],
  addPages: ["Add pages", "أضف صفحات"],
  everything: ["Everything", "كل شيء"],
  exportAll: ["Download everything", "نزّل كل شيء"],
  more: ["Show more", "اعرض المزيد"],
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
  found: ["{shown} of {total} hits. The closest come first.", "النتائج: {shown} من {total}، وأقربها أولًا."],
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

// The server speaks English. Its refusals are known by their code; causes and warnings by a phrase.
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
  request: "الطلب غير صحيح، أو أطول من المسموح.",
  language: "هذه اللغة غير مثبّتة على الخادم.",
  changed: "تغيّر المستند في هذه الأثناء. أعد المحاولة.",
  gone: "لم يعد هذا السطر موجودًا.",
  "last-page": "هذه هي الصفحة الوحيدة. احذف المستند كله.",
  "no-model": "لا يوجد هذا النموذج.",
  "few-lines": "الأسطر المدقَّقة قليلة. دقّق أسطرًا أخرى.",
  train: "مكتبة التعليم غير مثبّتة على الخادم.",
  account: "هذا يحتاج إلى حساب. سجّل الدخول.",
  host: "لا يستجيب الخادم لهذا العنوان.",
  origin: "لا يقبل الخادم طلبات المواقع الأخرى.",
};
const CAUSES = [
  [/true text is empty/, "النص الصحيح فارغ. الصق نص هذه الصفحة."],
  [/is empty|has no pixels/, "الملف فارغ. انسخه أو صوّره من جديد."],
  [/is not an image|does not read|rare kind|holds no/, "ليس الملف صورة من نوع نقرؤه، أو أنه تالف."],
  [/encrypted/, "الملف محميّ بكلمة مرور. أزلها ثم أرسله."],
  [/damaged/, "الملف تالف. انسخه أو صدّره من جديد."],
  [/pixels;|too large|has more than/, "الملف أكبر من الحد المسموح. صغّره أو قسّمه."],
  [/not finished after/, "طالت قراءة الصفحة أكثر من الوقت المسموح."],
  [/memory/, "لم تكفِ ذاكرة الخادم. جرّب صورة أصغر."],
  [/pip install/, "يحتاج هذا إلى مكتبة غير مثبّتة على الخادم."],
  [/no letters or digits/, "اكتب كلمة أو رقمًا."],
  [/a query has more/, "عبارة البحث طويلة. ابحث عن جزء منها."],
  [/no writing in that box/, "لا كتابة في هذا الإطار. ارسمه حول سطر واحد."],
  [/would pass the limit/, REFUSALS.stored],
  [/cannot store/, "تعذّر الحفظ على الخادم. قد يكون قرصه ممتلئًا."],
];
const WARNINGS = [
  [/could not be read again/, null, "تعذّرت إعادة قراءة الصفحة، فبقيت كما كانت."],
  [/own reader, as Tesseract/, "The page looks handwritten, so arabprep's own reader has read it.", "تبدو الصفحة مكتوبة بخط اليد، فقرأها قارئنا."],
  [/too small/, null, "الكتابة أصغر من أن تُقرأ جيدًا. صوّر الصفحة بدقة أعلى."],
  [/looks like writing/, "Some of what looks like writing could not be read. If a line is missing, add it.", "تعذّرت قراءة بعض ما يشبه الكتابة. إن نقص سطر فأضفه."],
  [/handwritten/, "The page looks handwritten. Its text will be poor, but a search can still find words in it.", "تبدو الصفحة مكتوبة بخط اليد، فلن يكون نصها دقيقًا، لكن البحث يجد الكلمات فيها."],
  [/Latin letters/, "Some words are in Latin letters. To have them read, choose a language with English.", "في الصفحة كلمات بحروف لاتينية. لقراءتها اختر لغة مع الإنجليزية."],
  [/by itself/, null, "قرأ المحرّك الصفحة وحده أيضًا، وأضفنا ما وجده."],
  [/mirrored/, null, "كل ما في الصفحة معكوس، فعددناه ظاهرًا من وجهها الآخر. إن كانت الصورة نفسها معكوسة فاقلبها."],
  [/found no lines/, null, "لم نجد أسطرًا، مع أن الصفحة ليست فارغة."],
  [/in no line/, null, "لم يدخل بعض المكتوب في أي سطر، فراجع النص."],
];
const LANGUAGES = { ara: "ar", eng: "en", fra: "fr", fas: "fa", urd: "ur", pus: "ps", snd: "sd", uig: "ug", ckb: "ckb" };
// Browsers have no names for these.
const OTHER_LANGUAGES = {
  ota: { en: "Ottoman Turkish", ar: "التركية العثمانية" },
  jawi: { en: "Malay (Jawi)", ar: "الملايوية (الخط الجاوي)" },
  ary: { en: "Maghrebi Arabic", ar: "العربية المغاربية" },
};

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
  if (language !== "ar") return detail;
  const cause = ["unusable", "failed"].includes(code) && CAUSES.find(([phrase]) => phrase.test(detail));
  return cause?.[1] ?? REFUSALS[code] ?? "حدث خطأ في الخادم.";
}

export function sayWarning(text) {
  const [, english, arabic] = WARNINGS.find(([phrase]) => phrase.test(text)) ?? [];
  return language === "ar" ? (arabic ?? "قد لا يكون نص هذه الصفحة تامًّا، فراجعه.") : (english ?? text);
}

export function sayLanguages(codes) {
  const names = new Intl.DisplayNames(language, { type: "language" });
  return codes.split("+").map((code) => (LANGUAGES[code] ? names.of(LANGUAGES[code]) : (OTHER_LANGUAGES[code]?.[language] ?? code))).join(" + ");
}

export function sayState(doc) {
  return say(doc.state === "done" && doc.failed ? "partly" : doc.state, doc);
}

function isolated(text) {
  return `\u2068${text}\u2069`;
}
